/**
 * The life of an alert, its signed history, and its way through the outbox to a channel. Uses
 * {@code fork} and {@code fetch}.
 */
@NullMarked
package dev.onlooker.monitor.alert;

import org.jspecify.annotations.NullMarked;
