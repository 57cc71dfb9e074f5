/** The running service: when to refresh, and how the estimates are exposed. */
@NullMarked
package org.panelstream.internal.serve;

import org.jspecify.annotations.NullMarked;
