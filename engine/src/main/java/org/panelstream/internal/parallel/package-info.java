/** Threads. */
@NullMarked
package org.panelstream.internal.parallel;

import org.jspecify.annotations.NullMarked;
