package dev.onlooker.node.bench;

import java.time.Duration;
import java.util.Map;

/**
 * What a run measured. The latencies are those of the requests that were cosigned.
 *
 * @param errors how many requests had each other status; 0 stands for no answer
 * @param verified how many of the cosignatures were checked afterwards
 */
public record Result(
    int cosigned,
    Duration took,
    Duration p50,
    Duration p99,
    Map<Integer, Integer> errors,
    int verified) {
  public double perSecond() {
    return cosigned * 1e9 / (double) took.toNanos();
  }
}
