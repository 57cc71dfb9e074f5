/** Likelihoods in which the errors of a unit's periods are tied together. */
@NullMarked
package org.panelstream.internal.estimator.serial;

import org.jspecify.annotations.NullMarked;
