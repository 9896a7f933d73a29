/**
 * The {@code onlooker} command: its entry point, {@code run} and {@code completion}. The other
 * commands are in the packages below, by job. Each reads its arguments, calls the rest of the
 * product and words the result.
 */
@NullMarked
package dev.onlooker.node.cli;

import org.jspecify.annotations.NullMarked;
