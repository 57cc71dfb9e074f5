/** Likelihood models: each unit gives a log likelihood, a score and a Hessian. */
@NullMarked
package org.panelstream.internal.likelihood;

import org.jspecify.annotations.NullMarked;
