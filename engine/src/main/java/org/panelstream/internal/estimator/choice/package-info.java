/** Choices among alternatives, with a row for each. */
@NullMarked
package org.panelstream.internal.estimator.choice;

import org.jspecify.annotations.NullMarked;
