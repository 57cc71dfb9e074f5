/** Formulas with parameters, and GMM on any residual. */
@NullMarked
package org.panelstream.internal.estimator.moments;

import org.jspecify.annotations.NullMarked;
