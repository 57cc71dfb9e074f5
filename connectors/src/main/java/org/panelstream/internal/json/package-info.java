/** The JSON formats: changes in and out, and estimates. */
@NullMarked
package org.panelstream.internal.json;

import org.jspecify.annotations.NullMarked;
