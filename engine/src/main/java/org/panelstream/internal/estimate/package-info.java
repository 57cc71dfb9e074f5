/** What all estimators share: resolving a design, and reporting a result. */
@NullMarked
package org.panelstream.internal.estimate;

import org.jspecify.annotations.NullMarked;
