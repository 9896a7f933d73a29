/** One class for each service that takes alerts. Uses {@code alert} and {@code fetch}. */
@NullMarked
package dev.onlooker.monitor.channel;

import org.jspecify.annotations.NullMarked;
