/**
 * One class for each audit-trail format, and the pass that reads any of them. Uses {@code trail}
 * and {@code input}.
 */
@NullMarked
package dev.onlooker.monitor.trail.format;

import org.jspecify.annotations.NullMarked;
