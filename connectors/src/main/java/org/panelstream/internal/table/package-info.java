/** Archives and binary tables. This package knows bytes and columns, and nothing of panels. */
@NullMarked
package org.panelstream.internal.table;

import org.jspecify.annotations.NullMarked;
