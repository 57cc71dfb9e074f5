/** Changes on their way into the engine: keys, column types and columnar batches. */
@NullMarked
package org.panelstream.internal.data;

import org.jspecify.annotations.NullMarked;
