/**
 * Evidence packages, and the RFC 3161 time-stamps that anchor them and their heads. Uses {@code
 * alert}, {@code fork} and {@code fetch}.
 */
@NullMarked
package dev.onlooker.monitor.archive;

import org.jspecify.annotations.NullMarked;
