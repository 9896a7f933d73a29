/** Keeps the entries that matched the watch list, each with its proof, and tells the channels. */
@Internal
@NullMarked
package dev.onlooker.monitor.match;

import dev.onlooker.witness.wire.Internal;
import org.jspecify.annotations.NullMarked;
