/** Alerts and their evidence, kept in the witness's store. Uses {@code fork}. */
@NullMarked
package dev.onlooker.monitor.alert;

import org.jspecify.annotations.NullMarked;
