import { h } from "../dom.js";

function start() {
  window.SwaggerUIBundle({
    url: "/openapi.json",
    dom_id: "#api",
    validatorUrl: null, // or it would ask a server on the internet
    requestInterceptor: (request) => {
      if (document.body.dataset.csrf) request.headers["X-CSRF-Token"] = document.body.dataset.csrf;
      return request;
    },
  });
}

document.head.append(h("script", { src: "/vendor/swagger-ui-bundle.js", onload: start }));
