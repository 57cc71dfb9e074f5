/** A model's options, parsed and checked against each other. */
@NullMarked
package org.panelstream.internal.model;

import org.jspecify.annotations.NullMarked;
