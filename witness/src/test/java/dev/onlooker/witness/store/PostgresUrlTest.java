package dev.onlooker.witness.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.onlooker.witness.wire.MalformedException;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PostgresUrlTest {
  @ParameterizedTest
  @ValueSource(
      strings = {"db/w", "my_db:5433/w", "a:5432,b,c:5434/w", "[::1]/w", "[::1]:1,[::2]:2/w"})
  void takesTheHostsThatTheDriverDoesAndNeverPrintsTheLogin(String place) throws Exception {
    Postgres store = Postgres.parse("postgres://me:secret@" + place + "?password=secret");

    assertThat(store).hasToString("postgresql://" + place);
    assertThat(PostgresUrl.of(store.url()).forDriver()).isEqualTo("jdbc:postgresql://" + place);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "me@%2Frun%2Fpg/w | %2Frun%2Fpg/w",
        "me@%2Frun%2Fpg:5433/w | %2Frun%2Fpg:5433/w",
        "me@/w?host=/run/pg&port=5433 | %2Frun%2Fpg:5433/w",
        "/w?host=%2Frun%2Fpg&user=me | %2Frun%2Fpg/w",
        "?host=a,b&port=1,2&dbname=w&target_session_attrs=read-write | a:1,b:2/w",
        "a,b/w?port=6432 | a:6432,b:6432/w"
      })
  void takesLibpqsOtherWaysToNameAServer(String written, String place) throws Exception {
    assertThat(Postgres.parse("postgresql://" + written)).hasToString("postgresql://" + place);
  }

  @Test
  void givesTheDriverItsOwnNamesForLibpqsOptions() throws Exception {
    Postgres store =
        Postgres.parse(
            "postgresql://me:a+b%40:c@db/w?channel_binding=require&sslmode=VERIFY-FULL&pgbouncer=true"
                + "&sslrootcert=%2Fca.pem");

    assertThat(PostgresUrl.of(store.url()).options())
        .isEqualTo(
            Map.of(
                "user", "me",
                "password", "a+b@:c",
                "channelBinding", "require",
                "sslmode", "verify-full",
                "sslrootcert", "/ca.pem"));
  }

  @ParameterizedTest
  @CsvSource({
    "db/w?sslMode=verify-full, did you mean \"sslmode\"",
    "db/w?ssl_mode=require, did you mean \"sslmode\"",
    "db/w?slmode=require, may be about TLS",
    "db/w?sslcrl=list.pem, may be about TLS",
    "db/w?requiressl=1, may be about TLS",
    "db/w?sslmode=verify_full, sslmode must be one of",
    "db/w?ssl=1, ssl must be one of",
    "db/w?channel_binding=yes, channel_binding must be one of",
    "'%2Frun%2Fpostgresql,db/w', cannot be one of several",
    "db/w?host=other, host contradicts",
    "db/w?dbname=other, dbname contradicts",
    "db:1/w?port=2, expected postgresql://",
    "'a,b,c/w?port=1,2', one for each host",
    "/w, expected postgresql://",
    "db/w?hostaddr=10.0.0.1, \"hostaddr\" is not understood",
    "db/w?current_schema=w, did you mean \"currentSchema\"",
    "db/w?password=top&secret, as %26",
    "db/w?connect_timeout=3s, a number of seconds",
    "db/w?target_session_attrs=standby, must be read-write",
    "db:0/w, expected postgresql://",
    "db:70000/w, expected postgresql://",
    "'a,,b/w', expected postgresql://",
    "db, expected postgresql://",
    "db/w?x=%zz, expected postgresql://"
  })
  void refusesWhatItDoesNotUnderstand(String rest, String cause) {
    assertThatThrownBy(() -> Postgres.parse("postgresql://me:secret@" + rest))
        .isInstanceOf(MalformedException.class)
        .hasMessageContaining(cause)
        .hasMessageNotContaining("secret");
  }
}
