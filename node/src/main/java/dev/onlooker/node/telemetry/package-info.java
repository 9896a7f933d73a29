/** Log lines and metrics. Uses no other package of the node. */
@NullMarked
package dev.onlooker.node.telemetry;

import org.jspecify.annotations.NullMarked;
