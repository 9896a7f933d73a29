/**
 * Measures any C2SP tlog-witness from outside, as a fleet of logs would load it. Uses {@code
 * config}.
 */
@NullMarked
package dev.onlooker.node.bench;

import org.jspecify.annotations.NullMarked;
