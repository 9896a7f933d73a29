/**
 * Alerts and their evidence, kept in the witness's store, and their delivery. Uses {@code fork} and
 * {@code fetch}.
 */
@NullMarked
package dev.onlooker.monitor.alert;

import org.jspecify.annotations.NullMarked;
