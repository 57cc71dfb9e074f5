/** Estimators for few periods that assume no distribution for the unit effect. */
@NullMarked
package org.panelstream.internal.estimator.shortpanel;

import org.jspecify.annotations.NullMarked;
