package org.panelstream.internal.store;

/** The slots of a page from {@code from} up to {@code to}, which hold so many rows. */
public record Extent(Page page, int from, int to, int rows) {}
