/** How available and how fresh each log has been, against its objectives. Uses the store alone. */
@Internal
@NullMarked
package dev.onlooker.monitor.objective;

import dev.onlooker.witness.wire.Internal;
import org.jspecify.annotations.NullMarked;
