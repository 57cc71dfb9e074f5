/** Corrections for selection in two steps. */
@NullMarked
package org.panelstream.internal.estimator.selection;

import org.jspecify.annotations.NullMarked;
