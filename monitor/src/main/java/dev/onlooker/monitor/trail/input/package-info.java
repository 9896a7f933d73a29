/** Reads records out of files as people keep them, within the limits. Uses {@code trail}. */
@NullMarked
package dev.onlooker.monitor.trail.input;

import org.jspecify.annotations.NullMarked;
