import type { Schemas } from "../../../typescript/src/index.ts";
import {
  type Column,
  customer,
  exportOnly,
  inCorner,
  money,
  status,
  text,
  time,
} from "../../frame/columns.tsx";
import { BY_DAYS, byChoice, byText } from "../../frame/filters.tsx";
import type { Listing } from "../../frame/list.tsx";

type Order = Schemas["StaffOrder"];

const STATUSES: Order["status"][] = [
  "DISPUTED",
  "PLACED",
  "SHIPPED",
  "AWAITING_GROUP",
  "COMPLETED",
  "CANCELLED",
  "REFUNDED",
];

const itemsOf = ({ items }: Order) =>
  items.map(({ quantity, name }) => quantity > 1 ? `${quantity} × ${name}` : name).join(", ");

export const orderList: Listing<Order> = {
  name: "orders",
  read: (api, query) => api.get("/admin/orders", { query }),
  opens: (order) => ({ kind: "ORDER", id: order.orderId }),
  filters: [byText("Phone or escrow number"), byChoice("status", "Status", STATUSES), ...BY_DAYS],
  columns: [
    money("Amount", (order) => order.amount),
    status((order) => order.status),
    text("Items", itemsOf),
    customer("Buyer", (order) => [order.buyerId, order.buyerName]),
    customer("Seller", (order) => [order.sellerId, order.sellerName]),
    time("Placed", (order) => order.createdAt),
    exportOnly("Paid by", (order) => order.paymentMethod),
    exportOnly("Platform fee", (order) => order.platformFee),
    exportOnly("Escrow number", (order) => order.escrowNumber),
    exportOnly("Dispute", (order) => order.disputeReason),
    exportOnly("Id", (order) => order.orderId),
  ],
};

export const itemColumns: Column<Order["items"][number]>[] = [
  text("Item", (item) => item.name),
  { title: "Quantity", show: (item) => item.quantity, style: "number" },
  money("Price", (item) => item.unitPrice),
  inCorner(money("Amount", (item) => item.quantity * item.unitPrice)),
];
