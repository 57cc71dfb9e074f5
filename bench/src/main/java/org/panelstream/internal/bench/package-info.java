/** The benchmark: simulated panels, and panelstream timed beside its peers on them. */
@NullMarked
package org.panelstream.internal.bench;

import org.jspecify.annotations.NullMarked;
