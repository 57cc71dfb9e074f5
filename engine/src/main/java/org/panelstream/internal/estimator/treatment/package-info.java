/** Treatment effects under staggered adoption or selection on observables. */
@NullMarked
package org.panelstream.internal.estimator.treatment;

import org.jspecify.annotations.NullMarked;
