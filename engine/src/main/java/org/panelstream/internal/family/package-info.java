/** Families: one row's log density and its derivatives in the linear index. */
@NullMarked
package org.panelstream.internal.family;

import org.jspecify.annotations.NullMarked;
