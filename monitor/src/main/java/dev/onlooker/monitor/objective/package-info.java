/** How available and how fresh each log has been, against its objectives. Uses the store alone. */
@NullMarked
package dev.onlooker.monitor.objective;

import org.jspecify.annotations.NullMarked;
