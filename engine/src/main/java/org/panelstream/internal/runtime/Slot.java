package org.panelstream.internal.runtime;

/** Where a shard keeps one running sum. */
public record Slot(String model, String role) {}
