/** The one idea: sums over units, which can be merged, and kept current one unit at a time. */
@NullMarked
package org.panelstream.internal.sum;

import org.jspecify.annotations.NullMarked;
