package org.panelstream.internal.estimator.treatment;

/** An estimate, with each {@link Member}'s part in its error. */
record Influenced(double value, double[] influence) {}
