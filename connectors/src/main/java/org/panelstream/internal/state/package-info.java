/** Checkpoints: their byte layout, and the folder that holds them. */
@NullMarked
package org.panelstream.internal.state;

import org.jspecify.annotations.NullMarked;
