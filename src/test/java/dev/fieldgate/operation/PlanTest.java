package dev.fieldgate.operation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.schema.Schema;
import dev.fieldgate.schema.SchemaLoader;
import dev.fieldgate.settings.SettingsReader;
import dev.fieldgate.settings.SettingsSource;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PlanTest {
    private static final OperationSettings LIMITS =
            OperationSettings.read(new SettingsReader(SettingsSource.of(Map.of())));
    private static final Schema WIDE = SchemaLoader.fromSdl("type Query { node: Node } interface Node { id: ID }"
            + IntStream.range(0, 500)
                    .mapToObj(type -> " type T" + type + " implements Node { id: ID }")
                    .collect(Collectors.joining()));

    @Test
    void aFragmentThatIsSpreadAgainAndAgainIsLookedAtOnce() {
        String query = "{ node { " + "...A ".repeat(200) + "} } fragment A on Node { " + "id ".repeat(20) + "}";

        assertThat(resolve(query).fields()).hasSize(501);
    }

    @Test
    void selectionsTimesTypesAreBoundedEvenWhereTheyMergeIntoFewFields() {
        assertThatThrownBy(() -> resolve("{ node { " + "id ".repeat(2000) + "} }"))
                .hasMessageContaining("too many selections on too many types");
    }

    @ParameterizedTest
    @ValueSource(strings = {"mutation { id }", "subscription { id }", "mutation { __typename }"})
    void anOperationOfAKindThatTheSchemaLacksIsInvalid(String query) {
        assertThatThrownBy(() -> resolve(query))
                .isInstanceOfSatisfying(
                        RefusedException.class,
                        e -> assertThat(e.refusal().code()).isEqualTo(ErrorCode.GRAPHQL_VALIDATION_FAILED));
    }

    private static Operation resolve(String query) {
        return Operation.of(PreparedOperation.of(WIDE, query, null, LIMITS), null, LIMITS);
    }
}
