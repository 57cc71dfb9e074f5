/** Hierarchical Bayes by Markov chains. */
@NullMarked
package org.panelstream.internal.estimator.bayes;

import org.jspecify.annotations.NullMarked;
