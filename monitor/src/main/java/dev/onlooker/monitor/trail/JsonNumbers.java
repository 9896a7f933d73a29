package dev.onlooker.monitor.trail;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Locale;
import org.erdtman.jcs.NumberToJSON;

/** The ways in which languages print a JSON number. */
enum JsonNumbers {
  /** Every number as a double. */
  ECMASCRIPT,
  /** The same, but an integer that a double would round keeps its digits. */
  EXACT,
  PYTHON,
  /** As it was written, which is what jq does from 1.7 on. */
  WRITTEN,
  JQ_1_6;

  private static final long SAFE = 1L << 53;

  String print(JsonNode number) {
    String text = number.asText();
    double value = number.doubleValue();
    if (this == WRITTEN
        || (number.isIntegralNumber() && Math.abs(value) < SAFE)
        || !Double.isFinite(value)) {
      return text;
    }
    boolean integer = text.chars().noneMatch(c -> c == '.' || c == 'e' || c == 'E');
    return switch (this) {
      case ECMASCRIPT, WRITTEN -> shortest(value);
      case EXACT ->
          integer && new BigDecimal(text).compareTo(new BigDecimal(shortest(value))) != 0
              ? text
              : shortest(value);
      case PYTHON -> integer ? new BigInteger(text).toString() : cStyle(value, true);
      case JQ_1_6 -> cStyle(value, false);
    };
  }

  private static String shortest(double value) {
    try {
      return NumberToJSON.serializeNumber(value);
    } catch (IOException notFinite) {
      throw new IllegalArgumentException(notFinite);
    }
  }

  /** Both go over to an exponent of two digits or more: Python from 1e16, and jq past 15 zeros. */
  private static String cStyle(double value, boolean python) {
    String sign = Math.copySign(1, value) < 0 ? "-" : "";
    BigDecimal decimal = new BigDecimal(shortest(Math.abs(value))).stripTrailingZeros();
    int exponent = decimal.precision() - decimal.scale() - 1;
    if (exponent >= -4 && (python ? exponent < 16 : -decimal.scale() <= 15)) {
      return sign + decimal.toPlainString() + (python && decimal.scale() <= 0 ? ".0" : "");
    }
    return sign
        + decimal.movePointLeft(exponent).stripTrailingZeros().toPlainString()
        + String.format(Locale.ROOT, "e%+03d", exponent);
  }
}
