package org.panelstream.internal.file;

/** A record that cannot be used, with the line on which it starts. */
record BadRecord(long line, String reason) {}
