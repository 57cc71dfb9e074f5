package org.panelstream.internal.file;

import java.util.List;
import org.panelstream.internal.data.ChangeBatch;

/** A chunk's good records, and the others. */
record DecodedChunk(ChangeBatch batch, List<BadRecord> faults) {}
