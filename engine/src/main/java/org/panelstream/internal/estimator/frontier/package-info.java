/** Stochastic frontiers. */
@NullMarked
package org.panelstream.internal.estimator.frontier;

import org.jspecify.annotations.NullMarked;
