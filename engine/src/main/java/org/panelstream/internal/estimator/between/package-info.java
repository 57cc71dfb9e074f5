/** Dependence between units: neighbours, common factors and frontiers of peers. */
@NullMarked
package org.panelstream.internal.estimator.between;

import org.jspecify.annotations.NullMarked;
