/** Fetches entries from each kind of log, as fast as its host allows. Nothing here is verified. */
@Internal
@NullMarked
package dev.onlooker.monitor.entries.source;

import dev.onlooker.witness.wire.Internal;
import org.jspecify.annotations.NullMarked;
