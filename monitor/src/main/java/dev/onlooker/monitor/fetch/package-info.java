/**
 * Outgoing HTTP that is bounded in size and time, and polite to each host. Knows nothing of logs.
 */
@NullMarked
package dev.onlooker.monitor.fetch;

import org.jspecify.annotations.NullMarked;
