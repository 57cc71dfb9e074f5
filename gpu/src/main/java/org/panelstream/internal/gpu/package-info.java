/**
 * The CUDA back end. Designs are evaluated on the host once; their rows then stay on the device.
 */
@NullMarked
package org.panelstream.internal.gpu;

import org.jspecify.annotations.NullMarked;
