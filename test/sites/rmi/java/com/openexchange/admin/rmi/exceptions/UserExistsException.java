package com.openexchange.admin.rmi.exceptions;

public class UserExistsException extends AbstractAdminRmiException {
    private static final long serialVersionUID = -1916412104283975774L;
}
