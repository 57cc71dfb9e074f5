/** Estimates as tables for people: text, Markdown, LaTeX and CSV. */
@NullMarked
package org.panelstream.internal.report;

import org.jspecify.annotations.NullMarked;
