package dev.fieldgate.measure;

import dev.fieldgate.measure.Prices.FieldPrice;
import dev.fieldgate.operation.ResolvedField;
import dev.fieldgate.schema.Schema;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One walk over an operation's fields that yields both measures. */
final class Meter {
    private final Schema schema;
    private final Prices prices;
    private final MeasureSettings settings;

    Meter(Schema schema, MeasureSettings settings) {
        this.schema = schema;
        this.prices = Prices.of(schema);
        this.settings = settings;
    }

    /**
     * Adds up the response keys. A key is resolved once for each type that it can run on, and those are neighbours;
     * an object has only one type, so the dearest of them counts.
     */
    Measures measure(List<ResolvedField> siblings, @Nullable PageSize above) {
        Measures total = Measures.NOTHING;
        Measures dearest = Measures.NOTHING;
        String current = "";
        for (ResolvedField field : siblings) {
            String key = field.site().source().getResultKey();
            if (!key.equals(current)) {
                total = total.plus(dearest);
                dearest = Measures.NOTHING;
                current = key;
            }
            dearest = dearest.max(measureField(field, above != null && above.sizes(field) ? above : null));
        }
        return total.plus(dearest);
    }

    private Measures measureField(ResolvedField field, @Nullable PageSize above) {
        FieldPrice price = prices.priceOf(field.site(), schema);
        PageSize own = price.list() || price.composite() ? PageSize.of(field, price.listSize(), settings) : null;
        PageSize page = own == null || (above != null && above.items() > own.items()) ? above : own;
        long length = !price.list() ? 1 : page == null ? settings.listSize() : page.items();
        Measures below = measure(field.children(), price.list() ? sizedBelow(own) : page);

        long cost = Saturating.multiply(length, Saturating.add(price.weight(), below.cost()));
        // The edges of a connection were counted with the connection.
        boolean unsized = page == null && price.list() && price.composite();
        long nodes = own != null || unsized
                ? Saturating.multiply(own == null ? length : own.items(), Saturating.add(1, below.nodes()))
                : below.nodes();
        return new Measures(Saturating.add(cost, prices.argumentCost(field)), nodes);
    }

    /** A list's size is its own, unless the schema names fields below that have it too. */
    private static @Nullable PageSize sizedBelow(@Nullable PageSize own) {
        return own == null || own.sizedFields().isEmpty() ? null : own;
    }
}
