import { refreshOnReturn } from "../shared/actions.js";
import { api } from "../shared/api.js";
import { byId, reporting } from "../shared/dom.js";

byId("new-set").onsubmit = reporting(async (event) => {
  event.preventDefault();
  const { set } = await api("POST", "/api/sets", { name: byId("new-name", HTMLInputElement).value });
  location.assign(`/sets/${set.id}`);
});
refreshOnReturn();
