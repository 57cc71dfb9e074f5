/** Moment conditions that are written as functions of linear indices. */
@NullMarked
package org.panelstream.internal.estimator.conditions;

import org.jspecify.annotations.NullMarked;
