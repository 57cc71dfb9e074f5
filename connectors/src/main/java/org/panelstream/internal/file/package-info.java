/**
 * Reads files of changes in stages: {@link org.panelstream.internal.file.Input} opens the bytes,
 * {@code TextEncoding} checks that they are text, {@code RecordSplitter} cuts them into chunks of
 * records, and a format turns each chunk into typed columns.
 */
@NullMarked
package org.panelstream.internal.file;

import org.jspecify.annotations.NullMarked;
