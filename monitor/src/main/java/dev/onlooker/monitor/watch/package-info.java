/** Finds what a watch list names in an entry's bytes. It does no I/O. */
@Internal
@NullMarked
package dev.onlooker.monitor.watch;

import dev.onlooker.witness.wire.Internal;
import org.jspecify.annotations.NullMarked;
