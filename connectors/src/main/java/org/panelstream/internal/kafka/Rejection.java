package org.panelstream.internal.kafka;

/** A record that could not be used: where it was, and why. */
public record Rejection(String topic, int partition, long offset, String reason) {}
