/**
 * Reads a log's entries in order, and proves each batch to be under a head before anyone sees it.
 */
@Internal
@NullMarked
package dev.onlooker.monitor.entries;

import dev.onlooker.witness.wire.Internal;
import org.jspecify.annotations.NullMarked;
