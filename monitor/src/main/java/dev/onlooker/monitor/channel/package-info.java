/** One class for each service that takes alerts. Uses {@code alert} and {@code fetch}. */
@Internal
@NullMarked
package dev.onlooker.monitor.channel;

import dev.onlooker.witness.wire.Internal;
import org.jspecify.annotations.NullMarked;
