/** Systems of linear equations. */
@NullMarked
package org.panelstream.internal.estimator.systems;

import org.jspecify.annotations.NullMarked;
