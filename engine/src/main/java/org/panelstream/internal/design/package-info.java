/** From a formula and a unit's rows to the rows of a design matrix. */
@NullMarked
package org.panelstream.internal.design;

import org.jspecify.annotations.NullMarked;
